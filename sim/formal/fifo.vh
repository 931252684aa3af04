localparam CAPACITY = 5;
`include "queue.vh"

// Where the items are, which makes the proof inductive.
integer i;
always @* if (started) begin
  assert (stored <= 4 && count == stored + offering && tail == ((head + stored) & 3));
  assert (offering || stored <= 1);
  assert (empty == (count == 0));
  for (i = 0; i < 4; i = i + 1)
    if (i < stored) assert (items[(head + i) & 3] == ideal[4*(i + offering) +: 4]);
  // Block RAM does not define a read of the word that is being written.
  assert (!(items_read && items_write && items_address == items_write_address));
end
