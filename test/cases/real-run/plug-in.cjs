module.exports = (name) => require('./service.cjs').plugIns.push({ name });
