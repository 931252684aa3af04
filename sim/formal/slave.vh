// The AXI4-Lite slave answers each request once, in order, and with that request's own data.
`include "rules.vh"
wire [35:0] written = {w_data_strobes, w_data_value};
wire [33:0] answered = {r_data_response, r_data_value};
`HOLDS(assume, aw_valid, aw_ready, aw_data)
`HOLDS(assume, w_valid, w_ready, written)
`HOLDS(assume, ar_valid, ar_ready, ar_data)
`HOLDS(assert, b_valid, b_ready, b_data)
`HOLDS(assert, r_valid, r_ready, answered)

localparam SETTINGS = 8, SETTING_BITS = 32'h000fffff;
wire writing = aw_valid && aw_ready, reading = ar_valid && ar_ready;
wire [31:0] strobed = SETTING_BITS & {{8{written[35]}}, {8{written[34]}}, {8{written[33]}}, {8{written[32]}}};
reg [1:0] writes, reads;
reg [31:0] ideal, seen;
reg [5:0] write_number, read_number;
always @(posedge clk) begin
  writes <= rst ? 0 : writes + writing - (b_valid && b_ready);
  reads <= rst ? 0 : reads + reading - (r_valid && r_ready);
  if (writing) write_number <= aw_data[7:2];
  if (writing && aw_data[7:2] == SETTINGS) ideal <= (ideal & ~strobed) | (w_data_value & strobed);
  if (reading) {read_number, seen} <= {ar_data[7:2], words_8};
  if (rst) ideal <= 0;
end

always @* if (started) begin
  assert (writing == (w_valid && w_ready));
  assert (writes == b_valid && reads == r_valid && settings_0 == ideal);
  if (b_valid) assert (b_data == (write_number == SETTINGS || write_number == 3 ? 0 : 2));
  if (r_valid) assert (r_data_response == (read_number <= SETTINGS ? 0 : 2));
  if (r_valid && read_number == SETTINGS) assert (r_data_value == seen);
  if (accepting) assert (aw_valid && w_valid && !b_valid);
end

// It never keeps a request waiting without cause.
always @(posedge clk) if (started && !$past(rst)) begin
  if ($past(aw_valid && w_valid && !aw_ready && !b_valid)) assert (aw_ready);
  if (!r_valid) assert (ar_ready);
  cover (b_valid && b_ready && $past(b_valid) && settings_0 == 32'h12345);
  cover (r_valid && r_ready && $past(r_valid) && r_data_response == 2 && b_valid);
  cover (restart);
end
