import { checkAllowance, findingsOf } from '@leaktight/core/for-pages';
import { portablePath } from '@leaktight/known';
import type { Observation, Subject } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { LeakError } from '@leaktight/report';
import type { BlockOpening, SerializedError } from '../protocol.ts';
import { type BlockVerdicts, serialize } from './check-file.ts';
import { holderLeaks } from './holders.ts';
import { inquire, sightLeftovers } from './inquiry.ts';
import { ReplayLog } from './replay-log.ts';
import { scopeLeaksOf } from './resources.ts';
import type { Visit } from './visit.ts';

const BLOCK = 0;

async function observeScope(visit: Visit): Promise<Observation[]> {
  const sightings = await sightLeftovers(visit, [BLOCK]);
  const options = visit.enter();
  const resources = scopeLeaksOf(sightings, options, visit.scripts);
  const grown = options.heap === 'off' ? [] : await holderLeaks(visit, new ReplayLog(visit, []), [BLOCK], 'block');
  return [...resources, ...grown.flatMap(({ leak }) => leak ?? [])];
}

async function observeCallback(visit: Visit): Promise<Observation[]> {
  const only = [BLOCK];
  const subjects = { tests: only, toReplay: only, unguarded: only, concurrent: [], mayWait: true };
  return (await inquire(visit, { ...subjects, asked: 'callback' })).leaks.get(BLOCK) ?? [];
}

/** Judges `expectNoLeaks`, `toLeak` or an `await using` block. Returns the error for the page to throw. */
export async function checkBlock(
  visit: Visit,
  opening: BlockOpening,
  verdicts: BlockVerdicts,
): Promise<SerializedError | undefined> {
  visit.configure(opening.options);
  const allowances = opening.exemptions
    .filter(({ call }) => call === 'allowLeaks')
    .map(({ reason, filter }) => checkAllowance(reason, filter && visit.decode(filter)));
  const observations = await (opening.type === 'scope' ? observeScope(visit) : observeCallback(visit));
  visit.enter();
  const subject: Subject = { scope: 'block', file: portablePath(visit.file.path, projectRoot()), names: opening.names };
  await visit.askPredicates(observations.map((leak) => [leak, subject]));
  const input = { subject, observations, allowances, options: visit.enter() };
  const failures = findingsOf(input).filter(({ level }) => level !== 'warn');
  if (opening.type === 'matcher') for (const { id } of failures) verdicts.expected.add(id);
  else verdicts.inputs.push(input);
  return failures.length > 0 ? serialize(new LeakError(subject, failures)) : undefined;
}
