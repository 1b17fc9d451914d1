import { NextResponse } from 'next/server';

const evaluation = process.env.NODE_ENV === 'development' ? "'unsafe-eval'" : '';
const POLICY = `script-src 'nonce-n0nce' 'strict-dynamic' ${evaluation}`;

export function proxy(request) {
  const headers = new Headers(request.headers);
  headers.set('content-security-policy', POLICY);
  return NextResponse.next({ request: { headers }, headers: { 'content-security-policy': POLICY } });
}

export const config = { matcher: '/strict' };
