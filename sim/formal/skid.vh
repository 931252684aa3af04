localparam CAPACITY = 2;
`include "queue.vh"

// Where the items are, which makes the proof inductive.
always @* if (started) begin
  assert (count == {1'b0, front_full} + {1'b0, !spare_empty});
  if (!spare_empty) assert (front_full && spare == ideal[7:4]);
end
