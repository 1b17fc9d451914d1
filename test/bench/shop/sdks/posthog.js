import posthog from 'posthog-js';

posthog.init('bench', {
  api_host: `${location.origin}/collect`,
  advanced_disable_flags: true,
  disable_external_dependency_loading: true,
  // By default it drops the events of a headless browser, and all but 100 of a burst.
  opt_out_useragent_filter: true,
  rate_limiting: { events_burst_limit: 1000 },
});

window.track = (properties) => posthog.capture('tap', properties);
