import * as validator from 'class-validator';
import { ruleMessages } from '../../src/forms/rule-messages.js';
import { loadLanguage } from '../../src/languages/load.js';
import { phrase } from '../../src/support/message.js';

const { IsEnum, IsIBAN, Length, Matches, MaxLength, Min, ValidateBy, ValidateNested } = validator;

/** These decorators refuse nothing themselves, or run a validator of the app's. */
const NO_RULES = ['Allow', 'IsOptional', 'Validate', 'ValidateBy', 'ValidateIf', 'ValidatePromise'];
const DECORATORS = Object.entries<unknown>(validator).filter(
  ([name, value]) =>
    /^[A-Z]/.test(name) &&
    typeof value === 'function' &&
    !/^Validat(ion|or)|^MetadataStorage$/.test(name) &&
    !NO_RULES.includes(name),
) as [string, (...given: unknown[]) => PropertyDecorator][];

function subjectWith(value: unknown, ...decorators: PropertyDecorator[]) {
  class Subject {
    name = value;
  }
  for (const decorate of decorators) decorate(Subject.prototype, 'name');
  return new Subject();
}

async function inGerman(value: unknown, ...decorators: PropertyDecorator[]) {
  const [error] = validator.validateSync(subjectWith(value, ...decorators));
  const messages = ruleMessages(error, 'Titel');
  expect(messages.map((message) => phrase(message))).toEqual(Object.values(error.constraints!));
  const german = await loadLanguage('de');
  return messages.map((message) => phrase(message, german));
}

test('every rule of class-validator has a translation, and keeps its English', async () => {
  const german = await loadLanguage('de');
  const unmapped = DECORATORS.filter(([, decorator]) => {
    // The last parameter of each is its options.
    const target = subjectWith('x', decorator(...[[1], [2]].slice(0, decorator.length - 1)));
    const [rule] = validator.getMetadataStorage().getTargetValidationMetadatas(target.constructor, '', false, false);
    const constraints = { [rule.name ?? rule.type]: 'Its own words' };
    const [message] = ruleMessages({ target, property: 'name', value: 'x', constraints }, 'Titel');
    return phrase(message) !== 'Its own words' || !/^Titel [^{]+$/.test(phrase(message, german));
  });
  expect(DECORATORS.length).toBeGreaterThan(90);
  expect(unmapped.map(([name]) => name)).toEqual([]);
});

const ownRule = ValidateBy({ name: 'isEmail', validator: { validate: () => false, defaultMessage: () => 'Ours.' } });
const twoPatterns = [Matches(/a/, { message: 'An a, please.' }), Matches(/b/)];

test.each<[string, unknown, PropertyDecorator[]]>([
  ['Titel muss das Format IBAN haben.', 'x', [IsIBAN()]],
  ['Titel muss mindestens 2 Zeichen haben.', 'x', [Length(2, 3)]],
  ['Titel darf höchstens 3 Zeichen haben.', 'long', [Length(2, 3)]],
  ['Titel muss 2 bis 3 Zeichen haben.', 5, [Length(2, 3)]],
  ['Titel muss einer dieser Werte sein: a, b.', 'x', [IsEnum({ A: 'a', B: 'b' })]],
  ['Jeder Eintrag in Titel darf höchstens 2 Zeichen haben.', ['a', 'long'], [MaxLength(2, { each: true })]],
  ['Titel ist ungültig.', 5, [ValidateNested()]],
  ['name must not be less than 3', 1, [Min(3, { message: '$property must not be less than 3' })]],
  ['Ours.', 'x', [ownRule]],
  ['An a, please.', 'b', twoPatterns],
  ['Titel muss dem Muster /b/ entsprechen.', 'a', twoPatterns],
])('a broken rule says %j in German', async (expected, value, decorators) => {
  expect(await inGerman(value, ...decorators)).toEqual([expected]);
});
