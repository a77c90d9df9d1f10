// loopback_tb: the error LED stays off on a clean channel, and comes on after one bad bit.

`timescale 1ns / 1ps
`default_nettype none

module loopback_tb;

    reg clk = 1'b0;
    reg corrupt_n = 1'b1;
    wire led_alive;
    wire led_error;
    initial forever #42 clk = !clk;

    loopback #(
        .BLINK_BIT(8)
    ) board (
        .clk(clk),
        .corrupt_n(corrupt_n),
        .channel(),
        .led_alive(led_alive),
        .led_error(led_error)
    );

    initial begin
        repeat (5000) @(negedge clk);
        if (led_alive !== 1'b1) $fatal(1, "FAIL: 256 bytes have not arrived");
        if (led_error !== 1'b0) $fatal(1, "FAIL: an error on a clean channel");
        corrupt_n = 1'b0;
        @(negedge clk) corrupt_n = 1'b1;
        repeat (1500) @(negedge clk);
        if (led_error !== 1'b1) $fatal(1, "FAIL: a bad channel bit went unseen");
        $display("PASS");
        $finish;
    end

endmodule

`resetall
