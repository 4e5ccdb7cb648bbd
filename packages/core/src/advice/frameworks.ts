/* The few things about UI frameworks that cannot be read from the code that uses them. */

/** React calls the function that an effect returns when the component unmounts. */
export const EFFECT = /^use\w*Effect$/;

/** Hooks that run once for each component, so that one clean-up at unmount undoes them. */
export const RUNS_AT_MOUNT =
  /^(onMount|on(Before)?Mounted|onBeforeMount|mounted|created|componentDidMount|connectedCallback|ngOnInit)$/;

/** What the DOM calls on a custom element that leaves the page. */
export const ELEMENT_REMOVED = 'disconnectedCallback';

/** By the contract of observables, what this method returns can end the subscription. */
export const SUBSCRIBES = 'subscribe';
