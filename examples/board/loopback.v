// loopback: sends pseudo-random bytes through the encoder and the decoder, and checks them.
//
// It has been simulated and built to a bitstream for the iCEstick, but has not run on a board.

`timescale 1ns / 1ps
`default_nettype none

module loopback #(
    parameter BLINK_BIT = 18  // led_alive turns over once in 2**BLINK_BIT bytes
) (
    input  wire clk,
    input  wire corrupt_n,  // Pull it low to invert the channel bits
    output wire channel,    // The channel bits, for a scope
    output wire led_alive,  // Blinks while bytes arrive
    output reg  led_error   // Stays on after a wrong byte or an error flag
);

    localparam [30:0] SEED = 31'h1234567;

    // Eight steps of x^31 + x^28 + 1.
    function [30:0] next_byte(input [30:0] state);
        next_byte = {state[22:0], state[30:23] ^ state[27:20]};
    endfunction

    // Block RAM is not ready for some microseconds after configuration, so the reset is long.
    reg [7:0] age = 8'd0;
    wire rst = !age[7];
    reg [1:0] corrupt = 2'b00;
    always @(posedge clk) begin
        if (rst) age <= age + 8'd1;
        corrupt <= {corrupt[0], !corrupt_n};
    end

    reg [30:0] sent;
    wire source_ready;
    wire channel_valid;
    wire channel_ready;
    wire channel_last;

    link_enc encoder (
        .clk(clk),
        .rst(rst),
        .s_axis_tdata(sent[7:0]),
        .s_axis_tvalid(!rst),
        .s_axis_tready(source_ready),
        .s_axis_tlast(1'b0),
        .m_axis_tdata(channel),
        .m_axis_tvalid(channel_valid),
        .m_axis_tready(channel_ready),
        .m_axis_tlast(channel_last)
    );

    wire [7:0] received;
    wire received_valid;
    wire received_last;
    wire [1:0] flags;

    link_dec decoder (
        .clk(clk),
        .rst(rst),
        .s_axis_tdata(channel ^ corrupt[1]),
        .s_axis_tvalid(channel_valid),
        .s_axis_tready(channel_ready),
        .s_axis_tlast(channel_last),
        .m_axis_tdata(received),
        .m_axis_tvalid(received_valid),
        .m_axis_tready(1'b1),
        .m_axis_tlast(received_last),
        .m_axis_tuser(flags)
    );

    // A second copy of the source says what must arrive.
    reg [30:0] expected;
    reg [BLINK_BIT:0] bytes;
    assign led_alive = bytes[BLINK_BIT];

    always @(posedge clk) begin
        if (source_ready) sent <= next_byte(sent);
        if (received_valid) begin
            expected <= next_byte(expected);
            bytes <= bytes + 1'b1;
            led_error <= led_error || received != expected[7:0] || flags != 2'd0 || received_last;
        end
        if (rst) begin
            sent <= SEED;
            expected <= SEED;
            bytes <= 0;
            led_error <= 1'b0;
        end
    end

endmodule

`resetall
