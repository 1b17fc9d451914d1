export const dynamic = 'force-dynamic';
export const metadata = { icons: '/kettle.svg' };

export default function Layout({ children }) {
  return (
    <html lang="en">
      <body>{children}</body>
    </html>
  );
}
