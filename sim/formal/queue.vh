// A buffer gives what an ideal queue of CAPACITY items gives: nothing is lost, repeated or reordered.
`include "rules.vh"
`HOLDS(assume, sink_valid, sink_ready, sink_data)
`HOLDS(assert, source_valid, source_ready, source_data)

wire push = sink_valid && sink_ready, pop = source_valid && source_ready;
reg [3:0] count;
reg [31:0] ideal;  // The oldest item is lowest.
wire [3:0] kept = count - pop;
always @(posedge clk) begin
  count <= rst ? 0 : kept + push;
  ideal <= pop ? ideal >> 4 : ideal;
  if (push) ideal[4*kept +: 4] <= sink_data;
end

always @* if (started) begin
  assert (count <= CAPACITY);
  if (source_valid) assert (count != 0 && source_data == ideal[3:0]);
  if (count < CAPACITY - 1) assert (sink_ready);
end

// An item that is held is on offer by the next clock.
always @(posedge clk) if (started && !$past(rst) && $past(kept) != 0) assert (source_valid);

reg was_full;
always @(posedge clk) begin
  was_full <= !rst && (was_full || count == CAPACITY);
  if (started && !rst && !$past(rst)) begin
    cover (was_full && count == 0 && $past(pop));
    cover (push && pop && $past(push && pop) && source_data != $past(source_data));
  end
end
