import { useEffect, useState } from 'preact/hooks';

export interface Route {
  page: string;
  /** The query's id, on its page. */
  id?: string;
}

export function queryLink(id: string): string {
  return `#/queries/${encodeURIComponent(id)}`;
}

function currentRoute(): Route {
  const [, page = '', id] = location.hash.split('/');
  try {
    return { page, id: id ? decodeURIComponent(id) : undefined };
  } catch {
    return { page, id };
  }
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
