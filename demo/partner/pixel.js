// A stand-in for an ad vendor's SDK. Like many real ones, it drops events in silence unless it has been opted in.
{
  const endpoint = new URL('/track', document.currentScript.src);
  let isOptedIn = false;
  window.adPixel = {
    optIn() {
      isOptedIn = true;
    },
    optOut() {
      isOptedIn = false;
    },
    async track(name, data) {
      if (isOptedIn) await fetch(endpoint, { method: 'POST', mode: 'no-cors', body: JSON.stringify({ name, data }) });
    },
  };
}
