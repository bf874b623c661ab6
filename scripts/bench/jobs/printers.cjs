// A file of its own, because node-icecream parses its caller's file on each call, and with an old parser.
const { details } = require('autoname');
const ic = require('node-icecream')({ outputFunction: () => {} });

const config = { port: 1 };

exports.details = () => details.format(config.port);
exports.icecream = () => ic(config.port);
