module.exports = require('greeting');
