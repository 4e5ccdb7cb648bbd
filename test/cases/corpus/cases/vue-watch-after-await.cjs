// https://github.com/nuxt/nuxt/issues/20043 - a watcher made after an await in onMounted belongs to no component and stays on a shared ref.
const assert = require('node:assert');
const { h, ref, watch, onMounted, onUnmounted } = require('vue');
const { mount, flushPromises } = require('@vue/test-utils');

const sharedCurrency = ref('EUR');
const loadPrice = async () => 12;

const Price = {
  props: ['tidy'],
  setup(props) {
    const label = ref('...');
    let stop;
    onMounted(async () => {
      const amount = await loadPrice();
      stop = watch(
        sharedCurrency,
        (code) => {
          label.value = `${amount} ${code}`;
        },
        { immediate: true },
      );
    });
    onUnmounted(() => {
      if (props.tidy) stop();
    });
    return () => h('span', label.value);
  },
};

async function check(tidy) {
  const wrapper = mount(Price, { props: { tidy } });
  await flushPromises();
  assert.strictEqual(wrapper.text(), '12 EUR');
  wrapper.unmount();
}

exports.leaky = () => check(false);
exports.clean = () => check(true);
