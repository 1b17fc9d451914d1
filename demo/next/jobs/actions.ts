'use server';

import { revalidatePath } from 'next/cache';
import { redirect } from 'next/navigation';
import { shop } from './shop';

const PRODUCTS = ['Gooseneck kettle', 'Paper filters', 'Ceramic dripper', 'Hand grinder', 'Coffee scale'];

const refresh = (): void => revalidatePath('/', 'layout');

export async function addToCart(ean: string): Promise<{ ean: string; count: number }> {
  refresh();
  return { ean, count: ++shop.cart };
}

export async function search(query: string): Promise<string[]> {
  return PRODUCTS.filter((name) => query && name.toLowerCase().includes(query.toLowerCase()));
}

export async function count(what: 'views' | 'orders'): Promise<void> {
  shop[what === 'views' ? 'views' : 'orders']++;
  refresh();
}

export async function save(ean: string): Promise<void> {
  shop.saved.add(ean);
  refresh();
}

export async function checkOut(): Promise<never> {
  shop.cart = 0;
  shop.checkouts++;
  refresh();
  redirect('/account');
}
