/**
 * What a mistyped rule was meant to be. A rule that is misread must hold its jobs, or they would run without consent.
 * Other folders use these calls only.
 */
export { readMisplacedConsent, readMistypedField } from './fields.js';
export { parseHandJson } from './hand-json.js';
export { findNearMisses } from './near-misses.js';
export { isMalformed, matchAsMeant } from './patterns.js';
export { isConsent, mentionsRule } from './rule-names.js';
export { guessSetting, isStrayRule, mayBeSetting } from './settings.js';
