/** A TCF consent tool, made of IAB Tech Lab's own libraries. It is bundled for the page. */
import { CmpApi } from '@iabtechlabtcf/cmpapi';
import { SegmentEncoder, TCModel } from '@iabtechlabtcf/core';
import { setCookie } from './consent-mocks.js';

const api = new CmpApi(7, 1, true);

/** `lastUpdated` is in epoch milliseconds. */
function encode(purposes, { lastUpdated, ...fields } = {}) {
  const model = Object.assign(new TCModel(), { cmpId: 7, vendorListVersion: 1, isServiceSpecific: true, ...fields });
  if (lastUpdated) model.lastUpdated = new Date(lastUpdated);
  model.purposeConsents.set(purposes);
  return SegmentEncoder.encode(model, 'core');
}

/** Tools differ in where they keep the TC string. */
function store(tcString) {
  if (window.tcCookie) setCookie(window.tcCookie, tcString);
  localStorage.tcString = tcString;
}

window.cmp = {
  api,
  encode,
  setCookie,
  answer(purposes, fields) {
    const tcString = encode(purposes, fields);
    api.update(tcString, false);
    store(tcString);
  },
};

api.update(window.isExempt ? null : (localStorage.tcString ?? ''), !window.isExempt && !localStorage.tcString);
