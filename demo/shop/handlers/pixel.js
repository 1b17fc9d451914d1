const showState = (text) => document.querySelector('#pixel-state').replaceChildren(text);

// Runs before the first job, and only with that job's consent. What it returns runs when the consent is withdrawn.
export async function setupRoute({ loadScript }) {
  await loadScript(document.querySelector('meta[name=pixel-sdk]').content);
  window.adPixel.optIn();
  showState('on');
  return () => {
    window.adPixel.optOut();
    showState('off');
  };
}

export default async function track(job) {
  await window.adPixel.track(job.original.type, job.payload);
  return { message: 'Tracked' };
}
