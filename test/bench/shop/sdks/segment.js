import { AnalyticsBrowser } from '@segment/analytics-next';

// The settings that Segment's CDN would give, with the collector as the host.
const analytics = AnalyticsBrowser.load({
  writeKey: 'bench',
  cdnURL: location.origin,
  cdnSettings: {
    integrations: {
      'Segment.io': { apiKey: 'bench', apiHost: `${location.host}/collect`, protocol: 'http', retryQueue: true },
    },
    metrics: { sampleRate: 0, host: `${location.host}/metrics`, protocol: 'http' },
  },
});

window.track = (properties) => analytics.track('tap', properties);
