export const csrfHeaders = () => ({ 'x-csrf-token': document.querySelector('meta[name=csrf-token]').content });

export async function post(endpoint, body = {}, signal = undefined) {
  const response = await fetch(`/api/${endpoint}`, {
    method: 'POST',
    headers: csrfHeaders(),
    body: JSON.stringify(body),
    signal,
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const element = (tag, textContent, className = '') =>
  Object.assign(document.createElement(tag), { textContent, className });
