exports.Inbox = class Inbox {
  messages = [];

  receive(text) {
    this.messages.push({ text });
  }
};
