// The app's objects outlive us, so what we put on them must come off again.

type Method = (this: unknown, ...given: unknown[]) => unknown;

/** Gives, for each method that has been switched off, what was in its place. */
const switchedOff = new WeakMap<object, PropertyDescriptor | undefined>();

/** A patch that somebody else has wrapped meanwhile cannot be taken out, so it only passes its calls on. */
function switchable(target: object, name: string, before: PropertyDescriptor | undefined): () => void {
  let patched = Reflect.get(target, name) as Method | undefined;
  const method: Method = function (...given) {
    const current = (patched ?? before?.value ?? Reflect.get(Object.getPrototypeOf(target) as object, name)) as Method;
    return current.apply(this ?? target, given);
  };
  Reflect.set(target, name, method);
  return () => {
    patched = undefined;
    switchedOff.set(method, before);
    for (
      let top: object;
      Object.hasOwn(target, name) && switchedOff.has((top = Reflect.get(target, name) as object));
    ) {
      const under = switchedOff.get(top);
      if (under) Object.defineProperty(target, name, under);
      else Reflect.deleteProperty(target, name);
    }
  };
}

function undoChangesTo(target: object, before: PropertyDescriptorMap): (() => void)[] {
  return Object.entries<PropertyDescriptor>(Object.getOwnPropertyDescriptors(target)).flatMap(([name, now]) => {
    const old = Object.hasOwn(before, name) ? before[name] : undefined;
    if (typeof now.value === 'function' && now.value !== old?.value) return switchable(target, name, old);
    if (!('get' in now) || !old || 'get' in old) return [];
    return () => void Object.defineProperty(target, name, { ...old, value: Reflect.get(target, name) });
  });
}

/** Runs `patch`, and gives the function that takes back the methods and accessors that it has put on `targets`. */
export function reversibly(targets: readonly object[], patch: () => void): () => void {
  const before = targets.map((target): PropertyDescriptorMap => Object.getOwnPropertyDescriptors(target));
  patch();
  const steps = targets.flatMap((target, index) => undoChangesTo(target, before[index]!));
  return () => steps.splice(0).forEach((undo) => undo());
}
