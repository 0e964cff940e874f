export default function reportServices() {
  const leftOut = globalThis.servicesLeftOut;
  console.log(leftOut.length > 0 ? `\nLeft out:\n- ${leftOut.join('\n- ')}` : '\nEvery engine and service was found.');
}
