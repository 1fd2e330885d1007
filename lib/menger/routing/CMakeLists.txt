menger_library(routing PUBLIC Menger::links)
