export { enterRealm } from '@leaktight/core';
