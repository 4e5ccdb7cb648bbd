import { CONFIG_FILE_SHAPE } from './option-shapes.ts';
import { DEFAULT_OPTIONS } from './options.ts';
import type { Shape } from './shape.ts';

type Schema = Record<string, unknown>;

const fitsJson = (shape: Shape): boolean => shape.type !== 'function' && shape.type !== 'regexp';

function constraintsOf(shape: Shape, defaults: Schema): Schema {
  switch (shape.type) {
    case 'integer':
      return { type: 'integer', minimum: shape.minimum, maximum: shape.maximum };
    case 'text':
      return { type: 'string', pattern: '\\S' };
    case 'choice':
      return { enum: shape.values };
    case 'list':
      return { type: 'array', items: schemaOf(shape.item) };
    case 'record':
      return { type: 'object', additionalProperties: schemaOf(shape.value) };
    case 'either': {
      const anyOf = shape.shapes.filter(fitsJson).map((each) => schemaOf(each));
      return anyOf.length === 1 ? (anyOf[0] as Schema) : { anyOf };
    }
    case 'object': {
      const fields = Object.entries(shape.fields).filter(([, field]) => fitsJson(field));
      const properties = Object.fromEntries(
        fields.map(([key, field]) => [key, { ...schemaOf(field), default: defaults[key] }]),
      );
      const anyOf = shape.needsOneOf?.filter((key) => key in properties).map((key) => ({ required: [key] }));
      return { type: 'object', properties, additionalProperties: false, required: shape.required, anyOf };
    }
    default:
      return { type: shape.type };
  }
}

function schemaOf(shape: Shape, defaults: Schema = {}): Schema {
  return { ...constraintsOf(shape, defaults), description: shape.description };
}

/** The text of the `schema.json` that the package ships. */
export function configSchemaText(): string {
  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'leaktight.config.json',
    allowComments: true,
    allowTrailingCommas: true,
    ...schemaOf(CONFIG_FILE_SHAPE, { ...DEFAULT_OPTIONS }),
  };
  return `${JSON.stringify(schema, null, 2)}\n`;
}
