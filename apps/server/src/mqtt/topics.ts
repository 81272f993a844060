import { excerpt, isAbsoluteIri } from '@moraine/rdf/internal';
import { invalidOption, type MqttOptions } from '../options.ts';

const MAX_TOPIC_BYTES = 65_535;

/** With `+` for one level and `#` for the rest. */
export function matchesFilter(filter: string, topic: string): boolean {
  const wanted = filter.replace(/^\$share\/[^/]+\//, '').split('/');
  const levels = topic.split('/');
  const isOpen = wanted.at(-1) === '#';
  if (isOpen) wanted.pop();
  if (isOpen ? levels.length < wanted.length : levels.length !== wanted.length) return false;
  return wanted.every((level, i) => level === '+' || level === levels[i]);
}

/** A broker would end the connection over a bad topic, again after each reconnection. */
export function checkTopic(topic: string, { isFilter = false } = {}): void {
  const plain = isFilter ? topic.replace(/(?<=^|\/)(?:\+(?=\/|$)|#$)/g, 'x') : topic;
  if (!/^[^+#\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]+$/u.test(plain) || Buffer.byteLength(topic) > MAX_TOPIC_BYTES)
    throw invalidOption(`${excerpt(topic)} is not a valid MQTT ${isFilter ? 'topic filter' : 'topic'}`);
}

export function streamOfTopic(topic: string, mappings: MqttOptions['topics'] = []): string {
  const mapped = mappings.find(({ filter }) => matchesFilter(filter, topic))?.stream;
  return mapped ?? (isAbsoluteIri(topic) ? topic : `urn:moraine:${encodeURI(Buffer.from(topic).toString())}`);
}
