exports.trail = [];
