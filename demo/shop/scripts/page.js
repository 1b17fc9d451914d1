// What every page of the shop has: the session, and the counts that the server keeps.
import { element, post } from './api.js';

const showList = (selector, texts) =>
  document.querySelector(selector)?.replaceChildren(...texts.map((text) => element('li', text)));

let latestRequest;

async function showState() {
  const request = post('state');
  latestRequest = request;
  const state = await request;
  // Answers may overtake each other.
  if (request !== latestRequest) return;
  for (const count of document.querySelectorAll('[data-count]')) count.textContent = state[count.dataset.count];
  showList('#wishlist', nextmq.getRequirement('signed-in') ? state.wishlist : []);
  showList('#notes', state.notes);
}

export function setSignedIn(isSignedIn) {
  sessionStorage.setItem('signed-in', isSignedIn);
  nextmq.setRequirement('signed-in', isSignedIn);
  document.querySelector('#account').textContent = isSignedIn ? 'Account' : 'Sign in';
  showState();
}

const readSession = () => setSignedIn(sessionStorage.getItem('signed-in') === 'true');

readSession();
addEventListener('pagehide', () => nextmq.setRequirement('signed-in', undefined));
addEventListener('pageshow', (event) => event.persisted && readSession());
nextmq.subscribe(({ status }) => status === 'completed' && showState());
