import type { JsonSchemaToTsProvider } from '@fastify/type-provider-json-schema-to-ts';
import type { FastifyInstance } from 'fastify';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** It needs no token. */
    isOpen?: boolean;
    /** Its storage errors say nothing about the database's health. */
    usesOtherDisk?: boolean;
  }
}

/** A route's schemas then check requests, type its handler and fill the OpenAPI document. */
export function typed(app: FastifyInstance) {
  return app.withTypeProvider<JsonSchemaToTsProvider>();
}

export const aString = { type: 'string' } as const;
export const anInteger = { type: 'integer' } as const;
export const aNumber = { type: 'number' } as const;
export const aBoolean = { type: 'boolean' } as const;
export const aStringOrNull = { type: ['string', 'null'] } as const;

export function arrayOf<const Items>(items: Items): { readonly type: 'array'; readonly items: Items } {
  return { type: 'array', items };
}

export function objectOf<const Properties, const Required extends keyof Properties = never>(
  properties: Properties,
  ...required: Required[]
): { readonly type: 'object'; readonly properties: Properties; readonly required: readonly Required[] } {
  return { type: 'object', properties, required };
}

const anError = objectOf(
  { error: aString, code: aString, reason: aString, line: anInteger, column: anInteger },
  'error',
);

export function answers<const Success>(success: Success): { 200: Success; default: typeof anError } {
  return { 200: success, default: anError };
}

export const aMessage = answers(objectOf({ message: aString }, 'message'));

/** For the OpenAPI document: a body of text in one of several media types. */
export function documentOf(description: string, mediaTypes: readonly string[]): object {
  return { description, content: Object.fromEntries(mediaTypes.map((type) => [type, { schema: aString }])) };
}

/** Route options for a body that the handler reads itself. Fastify would check it against its schema as JSON. */
export function withDocument(body: object): { config: object } {
  return {
    config: {
      swaggerTransform: ({ schema, url }: { schema: object; url: string }) => ({ schema: { ...schema, body }, url }),
    },
  };
}
