function words(name: string): string[] {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/([A-Z]+)([A-Z][a-z])/g, '$1 $2')
    .toLowerCase()
    .split(/[\s._-]+/)
    .filter(Boolean);
}

export function kebabCase(name: string): string {
  return words(name).join('-');
}

/** `postalCode` becomes `Postal code`. */
export function humanize(name: string): string {
  const text = words(name).join(' ');
  return text === 'id' ? 'ID' : text.charAt(0).toUpperCase() + text.slice(1);
}
