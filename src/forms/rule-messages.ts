// What class-validator has found, as messages. Its rules are known by their names, and its own English is kept.
import { getMetadataStorage, type ValidationArguments, type ValidationError } from 'class-validator';
import { aboutField, coded, type Fault, fault, type Message } from '../support/message.js';
import { declaredOn } from './rules.js';

type Declared = ReturnType<typeof declaredOn>[number];

/** These share one sentence, so each is a name or an example that needs no translation. */
const FORMATS: Record<string, string> = {
  isAscii: 'ASCII',
  isBase32: 'Base32',
  isBase58: 'Base58',
  isBase64: 'Base64',
  isBIC: 'BIC/SWIFT',
  isBtcAddress: 'Bitcoin',
  isDataURI: 'data: URI',
  isEAN: 'EAN',
  isEthereumAddress: 'Ethereum',
  IsFirebasePushId: 'Firebase Push ID',
  isFqdn: 'example.com',
  isHexColor: '#RRGGBB',
  isHSL: 'HSL',
  isIBAN: 'IBAN',
  isIp: 'IP',
  isIsbn: 'ISBN',
  isIsin: 'ISIN',
  isISO31661Alpha2: 'ISO 3166-1 alpha-2',
  isISO31661Alpha3: 'ISO 3166-1 alpha-3',
  isISO31661Numeric: 'ISO 3166-1 numeric',
  isISO4217CurrencyCode: 'ISO 4217',
  isISO6391: 'ISO 639-1',
  isISRC: 'ISRC',
  isISSN: 'ISSN',
  isJwt: 'JWT',
  isLatLong: '48.86,2.35',
  isLocale: 'BCP 47',
  isMacAddress: 'MAC',
  isMagnetURI: 'magnet: URI',
  isMilitaryTime: 'HH:MM',
  isMimeType: 'MIME',
  isMongoId: 'MongoDB ObjectId',
  isRFC3339: 'RFC 3339',
  isRgbColor: 'RGB',
  isSemVer: 'SemVer',
  isTimeZone: 'IANA (Europe/Paris)',
};

/** The field's title says what these want better than a sentence could. */
const ONLY_NOT_VALID = [
  'isArray',
  'isCreditCard',
  'isCurrency',
  'isFullWidth',
  'isHalfWidth',
  'isIdentityCard',
  'isInstance',
  'isMultibyte',
  'isObject',
  'isOctal',
  'isPassportNumber',
  'isPostalCode',
  'isString',
  'isSurrogatePair',
  'isTaxId',
  'isVariableWidth',
  'nestedValidation',
];

/** `first` and `second` are the rule's arguments, as text. */
type Explain = (first: string, second: string | undefined, value: unknown) => Fault;

function lengthFault(min: string, max: string | undefined, value: unknown): Fault {
  if (max === undefined || !value) return fault('shortest', { min });
  if (typeof value !== 'string') return fault('length', { min, max });
  return value.length > Number(max) ? fault('longest', { max }) : fault('shortest', { min });
}

const RULES: Record<string, Explain> = {
  arrayContains: (text) => fault('contains', { text }),
  arrayMaxSize: (max) => fault('mostEntries', { max }),
  arrayMinSize: (min) => fault('leastEntries', { min }),
  arrayNotContains: (text) => fault('notContains', { text }),
  arrayNotEmpty: () => fault('required'),
  arrayUnique: () => fault('repeatedEntry'),
  contains: (text) => fault('contains', { text }),
  equals: (choices) => fault('oneOf', { choices }),
  isAlpha: () => fault('letters'),
  isAlphanumeric: () => fault('lettersAndDigits'),
  isBoolean: () => fault('boolean'),
  isBooleanString: () => fault('boolean'),
  isByteLength: (min, max = '∞') => fault('bytes', { min, max }),
  isDate: () => fault('date'),
  isDateString: () => fault('date'),
  isDecimal: () => fault('anyNumber'),
  isDefined: () => fault('required'),
  isDivisibleBy: (step) => fault('multiple', { step }),
  isEmail: () => fault('email'),
  isEmpty: () => fault('empty'),
  isEnum: (_, choices) => (choices === undefined ? fault('notValid') : fault('oneOf', { choices })),
  isHash: (format) => fault('format', { format }),
  isHexadecimal: () => fault('hexadecimal'),
  isIn: (choices) => fault('oneOf', { choices }),
  isInt: () => fault('wholeNumber'),
  isIso8601: () => fault('date'),
  isJson: () => fault('json'),
  isLatitude: () => fault('between', { min: -90, max: 90 }),
  isLength: lengthFault,
  isLongitude: () => fault('between', { min: -180, max: 180 }),
  isLowercase: () => fault('lowercase'),
  isMobilePhone: () => fault('phone'),
  isNegative: () => fault('negative'),
  isNotEmpty: () => fault('required'),
  isNotEmptyObject: () => fault('required'),
  isNotIn: (choices) => fault('noneOf', { choices }),
  isNumber: () => fault('anyNumber'),
  isNumberString: () => fault('anyNumber'),
  isPhoneNumber: () => fault('phone'),
  isPort: () => fault('between', { min: 0, max: 65535 }),
  isPositive: () => fault('positive'),
  isStrongPassword: () => fault('weakPassword'),
  isUppercase: () => fault('uppercase'),
  isUrl: () => fault('url'),
  isUuid: () => fault('uuid'),
  matches: (pattern) => fault('pattern', { pattern }),
  max: (max) => fault('greatest', { max }),
  maxDate: (date) => fault('latest', { date }),
  maxLength: (max) => fault('longest', { max }),
  min: (min) => fault('least', { min }),
  minDate: (date) => fault('earliest', { date }),
  minLength: (min) => fault('shortest', { min }),
  notContains: (text) => fault('notContains', { text }),
  notEquals: (choices) => fault('noneOf', { choices }),
};

const EXPLANATIONS = new Map<string, Explain>([
  ...Object.entries(RULES),
  ...Object.entries(FORMATS).map(([name, format]) => [name, () => fault('format', { format })] as const),
  ...ONLY_NOT_VALID.map((name) => [name, () => fault('notValid')] as const),
]);

/** An object without a prototype, such as an enum, has no way of becoming text. No sentence shows one. */
function argumentText(argument: unknown): string {
  if (Array.isArray(argument)) return argument.map(argumentText).join(', ');
  // eslint-disable-next-line @typescript-eslint/no-base-to-string -- Dates and patterns have a text of their own.
  return argument instanceof Object || typeof argument !== 'object' ? String(argument) : '';
}

function validatorOf({ constraintCls }: Declared) {
  return getMetadataStorage().getTargetValidatorConstraints(constraintCls)[0]?.instance;
}

function argumentsOf({ constraints }: Declared, { target, property, value }: ValidationError): ValidationArguments {
  return { object: target!, targetName: target!.constructor.name, property, value: value as unknown, constraints };
}

function isBroken(rule: Declared, error: ValidationError): boolean {
  const values: unknown[] = rule.each && Array.isArray(error.value) ? error.value : [error.value];
  return values.some((value) => !validatorOf(rule)?.validate(value, argumentsOf(rule, error)));
}

/** A property may have a rule twice. class-validator then reports the last one that is broken. */
function brokenRule(name: string, error: ValidationError): Declared | undefined {
  const rules = declaredOn(error.target?.constructor).filter(
    (rule) => rule.propertyName === error.property && (rule.name ?? rule.type) === name,
  );
  return rules.length > 1 ? rules.findLast((rule) => isBroken(rule, error)) : rules[0];
}

/** An app's validator may bear the name of a built-in one, whose message always has `$property` in it. */
function hasOwnWords(rule: Declared, error: ValidationError): boolean {
  // This decorator puts its default where the app's message would be.
  if (rule.type === 'nestedValidation') return !String(rule.message).includes('nested property $property');
  return Boolean(rule.message) || !validatorOf(rule)?.defaultMessage?.(argumentsOf(rule, error)).includes('$property');
}

function messageOf(name: string, english: string, error: ValidationError, title: string): Message {
  const explain = EXPLANATIONS.get(name);
  const rule = explain && brokenRule(name, error);
  if (!rule || hasOwnWords(rule, error)) return english;
  const [first, second] = (rule.constraints ?? []) as unknown[];
  const found = explain(argumentText(first), second === undefined ? undefined : argumentText(second), error.value);
  const isOfEntries = rule.each && Array.isArray(error.value);
  return { ...aboutField(isOfEntries ? coded('eachEntry', { field: title }) : title, found), english };
}

/** A nested object's property is called by its path from the field's title. */
export function ruleMessages(error: ValidationError, title: string): Message[] {
  const { target, property, constraints = {}, children = [] } = error;
  // A list's entry has no rules of its own: it has broken one of the property that holds the list.
  const withOwner = (child: ValidationError): ValidationError =>
    Array.isArray(child.target) ? { ...child, target, property } : child;
  return [
    ...Object.entries(constraints).map(([name, english]) => messageOf(name, english, error, title)),
    ...children.flatMap((child) => ruleMessages(withOwner(child), `${title}.${child.property}`)),
  ];
}
