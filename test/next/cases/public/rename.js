export default () => {
  document.querySelector('h1').textContent = 'Renamed';
};
