"""The invented wording of simulated comments. `{this|that}` is a choice; NAME and BRAND are made up."""

_THING = (
    "{intro|chorus|bass|ending|solo|edit|lighting|recipe|goal|plot|map|voice|drums|camera|joke|dance|outfit|sound"
    "|review|trailer|remix|script|set|tempo|garden|engine|puzzle|speech|cover|sketch|level|colour|crowd|bridge"
    "|theme|score|pass|sauce|trick|route|story|lens|mix|riff|scene|title|design|finish|tone|view}"
)
_QUALITY = (
    "{great|odd|calm|loud|clever|slow|warm|messy|sharp|funny|dark|smooth|bold|flat|sweet|wild|tidy|rough|fresh"
    "|dull|epic|tense|cosy|rushed|clean|moving|silly|rich|brave|quiet|huge|neat|raw|bright|sad|fast|cheap|lovely}"
)
_PERSON = "{dad|mum|sister|brother|aunt|uncle|boss|friend|son|niece|coach|wife|cousin|tutor|gran|kid|mate}"
_DID = (
    "{loved|hated|copied|fixed|missed|shared|filmed|played|ruined|saved|wrote|tried|skipped|found|nailed|built"
    "|picked|cut|changed|praised|taught|sang|drew|made|lost|sold|liked|mocked|tested|beat}"
)
_WHEN = (
    "{today|again|twice|in May|at last|on tour|at home|live|lately|by ear|in class|at work|first|too|once}"
)
_CLOCK = "{0|1|2|3|4|5|6|7|8|9|10|11|12}:{0|1|2|3|4|5}{0|1|2|3|4|5|6|7|8|9}"

CLAUSES = (
    f"the {_THING} at {_CLOCK} is {_QUALITY}",
    f"NAME {_DID} the {_THING} {_WHEN}",
    f"my {_PERSON} {_DID} NAME's {_THING}",
    f"such a {_QUALITY} {_THING} by NAME",
    f"who {_DID} the {_THING} in NAME",
    f"I {_DID} this {_THING} in NAME",
    f"NAME is so {_QUALITY} at {_CLOCK}",
    f"why is NAME's {_THING} so {_QUALITY}",
    f"{_QUALITY} {_THING}, {_QUALITY} {_THING}",
    f"we need NAME on the {_THING}",
    f"NAME or NAME for the {_THING}",
    f"{_CLOCK} NAME looks {_QUALITY}",
    f"hi from NAME, {_QUALITY} {_THING}",
    f"NAME {_DID} it {_WHEN}",
)
REACTION = (
    "{wow|first|lol|so good|love this|thanks for sharing|this never gets old|who else is here in 2025"
    "|que bonito|c'est magnifique|очень красиво|太好听了|❤❤❤|well explained, thank you}"
)
FLOURISH = "{|||||.|!|!!| :)| ❤| 😂| lol}"

CHORUS = (
    "we were paper boats on a river of light",
    "drifting down through the middle of the night",
    "hold on, hold on, till the morning comes",
    "I can hear your heart like a thousand drums",
    "and the tide will bring us home",
)
GREETING = (
    "{Happy new year|happy New Year|HAPPY NEW YEAR} {everyone|to all of you|everybody}"
    "{|, all the best for 2026}"
)
SHARING = (
    "{the live version is even better|for anyone asking, it's here|found the whole concert|source:"
    "|you have to hear the acoustic take|this is where the clip comes from|full set|they play it slower here}"
)

PITCHES = (
    "{Honestly|Seriously|No joke}, I {earned|made|cleared} {300|450|900} dollars "
    "{last week|this month|in days} with BRAND, {working|sitting} from my {kitchen|sofa|bedroom}. "
    "{Sign up|Join|Register} before they {close|shut} the doors",
    "BRAND is {giving away|handing out|sending} {new|free|unlocked} phones to the {first|next} hundred "
    "{visitors|people|viewers}, mine {arrived|came} {yesterday|on Monday|this morning} "
    "and it {works|runs} well",
    "My {sister|neighbour|doctor} told me about BRAND {drops|tea|capsules} and I {lost|dropped|shed} "
    "{six|nine|twelve} kilos without {dieting|exercise}, {order|get} yours {today|now|tonight}",
    "{Amigos|Gente|Chicos}, con BRAND {gané|conseguí|saqué} {doscientos|quinientos|mil} euros en una "
    "{semana|tarde} sin salir de {casa|mi cuarto}, {regístrate|apúntate|entra} "
    "antes de que {cierren|termine}",
    "{Друзья|Ребята|Народ}, на BRAND я {заработал|получил|поднял} {сорок|двадцать|сто} тысяч за "
    "{неделю|месяц|вечер} без {вложений|опыта}, {заходите|регистрируйтесь} пока {есть|остались} места",
    "{朋友们|大家好|各位}，我在BRAND上一个{星期|月}就{赚了|拿到}三千块钱，每天只需要{十分钟|半小时}，"
    "不用任何经验和本金，{赶快|马上}注册领取新人专属的{红包|奖励}吧",
)
