import { init, track } from '@amplitude/analytics-browser';

init('bench', { serverUrl: `${location.origin}/collect`, fetchRemoteConfig: false, enableDiagnostics: false });

window.track = (properties) => track('tap', properties);
