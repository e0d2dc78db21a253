"""
Every miss that a detector's page listed under "Blind spots" in release 5f12b75, and how it is planted.

The list was fixed before leads were built. Each detector's module here plants its own, under these names.
"""

BLIND_SPOTS = {
    "lockstep": {
        "few targets": "200 new accounts follow the same 3 little-known accounts and nothing else",
        "few followers": "8 new accounts follow the same 40 little-known accounts",
        "few links each": "400 new accounts each follow 2 of the same 6 little-known accounts",
        "a shared audience": "in 10 follower lists that share an audience, 150 bots are on the same 5",
        "well-known targets": "200 new accounts follow the same 15 of the best-known accounts",
        "fame and camouflage": "150 bots on 20 targets that have many other followers, and on celebrities",
        "bots follow each other": "100 bots follow 20 targets and a third of each other",
        "one sitting each": "150 bots each follow all 20 customers within minutes, on different days",
        "all follows returned": "60 accounts and 60 others follow each other, and neither side stands out",
        "a tiny ring in a dense graph": "12 bots follow the same 6 accounts in the densest real graph",
    },
    "retweets": {
        "a fading seller": "every post gets about 60 fresh accounts that fade over minutes",
        "a crew that starts with the post": "the same 40 accounts open every thread, and fade",
        "a crew with a leader": "one fixed account retweets every post, and the same 40 follow it",
        "small orders": "every post gets 8 fresh accounts within a minute",
        "a slow drip": "every post gets 60 fresh accounts at an even pace over four days",
        "one boosted post": "one post gets 300 fresh accounts within a minute, hours after it appeared",
        "half are buyers": "half of the authors get a batch on every post",
    },
    "followers": {
        "a small purchase": "an account with 5,000 real followers buys 2,500",
        "a few buyers": "three accounts among thousands buy 20,000",
        "no listed_count": "the same, where no profile has that count",
        "everything inflated": "a buyer of 20,000 also multiplies its posts, lists and following by ten",
        "a verified buyer": "a verified account with no history buys 200,000",
        "many buyers": "a third of the accounts buy 5,000",
    },
    "comments": {
        "a lone spammer": "one account pastes a pitch with its link 30 times under 3 posts",
        "a slogan": "40 otherwise silent accounts paste 'see my profile' lines under many posts",
        "a plain name": "30 otherwise silent accounts praise one plain name, each in its own words",
        "one wording in own posts": "40 accounts post one wording with one link, over days",
        "dressed as honest": "30 accounts paste a pitch with an article's address on a .org site",
        "a handle in front": "30 accounts paste a pitch that begins with the handle to contact",
        "busy accounts": "30 accounts that mostly write other things paste one pitch with a link",
        "a bare link": "40 accounts each post the same link once, with no words",
    },
    "coordination": {
        "a pair": "two accounts retweet the same 12 old posts within seconds",
        "used once": "300 accounts post one link within a minute, and nothing else",
        "used twice": "30 accounts retweet the same two old posts, each time within 5 s",
        "one sitting": "20 accounts retweet the same 15 old posts within four minutes",
        "as soon as it appears": "15 accounts retweet 10 posts, each within 90 s of its appearing",
        "a long shift": "25 accounts retweet the same 12 posts, each over three hours",
        "a slow link": "25 accounts spread the same 12 new links, each over an hour",
        "a long tail": "25 accounts share the same 12 new links with delays that fade",
        "a pool with throwaways": "a pool of 100 is the whole audience of 15 posts; a third act once",
        "reworded": "20 accounts post reworded texts with different short links, together on 8 occasions",
    },
    "linking": {
        "no known member": "a closed farm of 80 courts others, and nobody is marked",
        "many outside followers": "a farm of 80 with 3 known members has 60% of its followers from outside",
        "a thin farm": "a farm of 150 with 5 known members, who each follow two or three others",
        "a star": "100 new accounts follow 3 known frauds and nobody else",
        "few priors": "Bitcoin OTC's frauds, with a tenth of the labels known",
    },
}
