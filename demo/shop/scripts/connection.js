// The "Work offline" box stands in for a lost connection, and stays as it is through a reload.
const box = document.querySelector('#offline');

function apply() {
  sessionStorage.setItem('offline', box.checked);
  nextmq.setRequirement('connected', !box.checked);
}

box.checked = sessionStorage.getItem('offline') === 'true';
box.onchange = apply;
apply();
