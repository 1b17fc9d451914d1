import { element } from '../scripts/api.js';

export default function openStores(job) {
  const dialog = document.createElement('dialog');
  const close = element('button', 'Close', 'primary');
  close.onclick = () => dialog.close();
  dialog.onclose = () => dialog.remove();
  dialog.ariaLabel = 'Stores';
  dialog.append(
    element('h2', `Stores in ${job.payload.city}`),
    element('p', 'Harbour shop: open until 19:00, 3 kettles on the shelf.'),
    element('p', 'Market hall: open until 18:00, 1 kettle on the shelf.'),
    close,
  );
  document.body.append(dialog);
  dialog.showModal();
  return { message: 'Opened' };
}
