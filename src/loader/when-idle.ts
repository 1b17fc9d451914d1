/** Calls back once the page has loaded and is idle. */
export const whenIdle = (callback: () => unknown): void => {
  const afterLoad = (): unknown => (window.requestIdleCallback || setTimeout)(callback);
  if (document.readyState === 'complete') afterLoad();
  else addEventListener('load', afterLoad);
};
