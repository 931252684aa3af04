// The design starts in reset, which may come again at any time.
reg started = 0;
always @(posedge clk) started <= 1;
always @* if (!started) assume (rst);

// The handshake rule: an item that is offered stays, unchanged, until it is taken.
`define HOLDS(check, valid, ready, data) \
  always @(posedge clk) if (started && !$past(rst) && $past(valid && !ready)) check (valid && $stable(data));
