// A partner's script, from another origin. It knows nothing of the shop but the names of two events.
{
  const ask = (detail) => window.dispatchEvent(new CustomEvent('nextmq', { detail }));
  const button = document.createElement('button');
  button.textContent = 'Find a store';
  button.onclick = () => ask({ type: 'dialog.stores', payload: { city: 'Hamburg' } });
  document.currentScript.replaceWith(button);

  ask({ type: 'analytics.partner', payload: { widget: 'stores' } });
}
