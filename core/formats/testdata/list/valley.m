function chgtab = valley_outages
% For the grid in matpower/valley.m.
define_constants;
chgtab = [
  1 0 CT_TBRCH 1 BR_STATUS  CT_REP 0;
  1 0 CT_TBRCH 2 BR_STATUS  CT_REP 0;
  2 0 CT_TGEN  1 GEN_STATUS CT_REP 0;
];
