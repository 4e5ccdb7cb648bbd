// https://github.com/angulartics/angulartics2/issues/81 - a ReplaySubject with no size keeps every value in `_buffer` (here plain numbers, no new objects).
const assert = require('node:assert');
const { ReplaySubject } = require('rxjs');

function createGauge(subject) {
  const gauge = { subject, latest: 0 };
  subject.subscribe((value) => {
    gauge.latest = value;
  });
  return gauge;
}
const gaugeUnbounded = createGauge(new ReplaySubject());
const gaugeBounded = createGauge(new ReplaySubject(1));

function report(gauge) {
  const reading = gauge.latest + 1;
  gauge.subject.next(reading);
  assert.strictEqual(gauge.latest, reading);
}

exports.leaky = async () => report(gaugeUnbounded);
exports.clean = async () => report(gaugeBounded);
