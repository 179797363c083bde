library(plm)
library(dplyr)
raw <- read.csv("panel.csv")
cutoff <- 2002
d <- raw %>%
  filter(year >= cutoff, x1 != 0.7) %>%  # drops the missing x1 too
  mutate(ly = log(y), square = ly^2, size = case_when(y > 3 ~ "large", y > 1.5 ~ "medium", TRUE ~ "small")) %>%
  arrange(country, desc(year)) %>%
  rename(output = y) %>%
  select(country, year, output, ly, square, size, x1)
raw |> group_by(country) |> mutate(dev = y - mean(y), all = mean(y, na.rm = TRUE), before = lag(x1), count = n(), place = row_number()) |> ungroup()
raw %>% group_by(region, year) %>% summarise(y = mean(y, na.rm = TRUE), n = n(), .groups = "drop")
raw %>% group_by(country) %>% summarise(spread = max(y) - min(y), s = sd(x1))
raw %>% summarise(total = sum(x2), k = n_distinct(country))
raw %>% group_by(country) %>% filter(sum(is.na(y)) == 0, x2 > min(x2)) %>% select(-region)
raw %>% count(region)
raw %>% distinct(country, region)
raw %>% filter(between(x2, 2, 4)) %>% pull(y)
rates <- data.frame(id = c("A", "B"), rate = c(0.1, 0.2))
raw %>% left_join(rates, by = c("country" = "id")) %>% mutate(rate = coalesce(rate, 0))
raw %>% group_by(country) %>% mutate(growth = (x2 - lag(x2)) / first(x2), total = cumsum(x2))
raw %>% mutate(up = if_else(y > 2, 1, 0)) %>% transmute(country, up) -> ups
m <- d %>% plm(output ~ x1, data = ., index = c("country", "year"))
m %>% summary
coef(plm(y ~ plm::lag(x1), raw))
raw %>% group_by(region) %>% summarise(across(c(y, x1), ~ mean(.x, na.rm = TRUE)), ratio = y / x1)
raw %>% arrange(x2) %>% group_by(country) %>% mutate(before = lag(y, order_by = year)) %>% slice(1:2)
