function mpc = valley
%VALLEY  An invented feeder. Loads are in kVA until the statements at the end.
mpc.version = '2';
mpc.baseMVA = 30/3;
%{
mpc.bus = [ 1 1 1 ];
%}
mpc.bus = [ % a ] here closes nothing
  7, 3, 0, 0, 0, 0, 1, 1, 0, 20;
  3  1  2e3  0 0 0 ... the row goes on
     1 1 0 20/sqrt(3)
  12 1 1000/2 -5 0 0 1 1 0 20; 15 1 -250 0 0 0 1 1 0 20;
  99 4 800 0 0 0 1 1 0 20;
];
mpc.gen = [
  7  0 0 Inf -Inf 1 10  1 6 0;
  3  0 0 1   -1   1 10 -1 2 0;
  99 0 0 1   -1   1 10  1 3 0;
  12 0 0 0    0   1 10  1 0 -0.5;
];
mpc.branch = [
  7  3  0.2 0.1 0 0   0 0 1.05 0 1;
  3  12 0.2 0.1 0 1.5 0 0 0    0 1;
  12 15 0.2 0.1 0 1   0 0 0    0 1;
  15 7  0.2 0.1 0 1   0 0 0    0 0;
  15 99 0.2 0.1 0 1   0 0 0    0 1;
];
mpc.dcline = [ 7 15 1 0 0 0 0 1 1 -1 2 ];
mpc.storage = [ 3 0 0 20 ];
mpc.bus_name = { 'Intake'; '5% tap'; 'Miller''s'; 'Roof; [PV]'; 'Spare' };

define_constants;
[F_BUS, T_BUS, BR_R, BR_X, ~, RATE_A] = idx_brch;
Vbase = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / mpc.baseMVA);
scale = 1e3; pf = 0.8;
mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));
mpc.bus(1:end, [PD, QD]) = mpc.bus(:, [PD, QD]) ./ scale * pf;
if scale < 1
  k = find(isinf(mpc.gen(:, QMIN)) & mpc.gen(:, PMAX) ~= 0);
  mpc.gen(k, PMAX) = zeros(length(k), 1)';
end
