module.exports = (list, count) => {
  while (list.length > count) list.shift();
};
