export default (job) => `the chunk got ${job.type}`;
