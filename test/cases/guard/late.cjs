module.exports = 'compiled and cached by the runner during a replay';
