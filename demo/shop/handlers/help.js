export default function answer() {
  return { message: 'Tip: brew at 94 °C' };
}
