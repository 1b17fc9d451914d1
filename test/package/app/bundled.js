import { useJobContext } from 'nextmq/core';

export default () => `${useJobContext().job.payload} and lazy`;
