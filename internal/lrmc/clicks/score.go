package clicks

import (
	"cmp"
	"math"
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/store/results"
)

// listLength is the number of recommendations that are scored.
const listLength = 10

// offer is an item on a user's list.
type offer struct {
	Score    float64
	Relevant bool
}

// lists are a user's best items among one agent's: by the model, and then by popularity.
type lists [2][]offer

// Score ranks the items that each user has not clicked, and counts every test click as relevant. It averages over the
// users of training who have one, and is nil if there is none. Every agent calls it, and agent 0 has the answer.
func (m *Matrix) Score(model *ratings.Model, test []shard.Entry, byColumn bool, t comm.Transport) *results.Ranking {
	clicked, wanted, relevant := m.byUser(test, byColumn)
	find := model.Column
	if !byColumn { // The agents divide the items, and so all serve every user.
		m.network.Total(relevant)
		find = model.Row
	}
	var users []int
	for user, count := range relevant {
		if count > 0 && find(user).Seen() {
			users = append(users, user)
		}
	}

	items, sums := ratings.NewCatalogue(model, byColumn), make([]float64, 5)
	popular := slices.Clone(items.Popularity())
	for block := range slices.Chunk(users, ratings.UsersAtOnce) {
		lines, offers := make([]ratings.Line, len(block)), make([]lists, len(block))
		for k, user := range block {
			lines[k] = find(user)
		}
		for k, scores := range items.Scores(lines) {
			user := block[k]
			copy(popular, items.Popularity())
			offers[k] = lists{best(scores, clicked[user], wanted[user]), best(popular, clicked[user], wanted[user])}
		}
		if !byColumn {
			offers = merge(collective.Gather(t, offers))
		}
		for k, both := range offers {
			judge(sums[:2], both[0], relevant[block[k]])
			judge(sums[2:4], both[1], relevant[block[k]])
			sums[4]++
		}
	}
	if m.network.Total(sums); sums[4] == 0 {
		return nil
	}
	n := sums[4]
	return &results.Ranking{
		TestNDCG: sums[0] / n, TestRecall: sums[1] / n, PopularNDCG: sums[2] / n, PopularRecall: sums[3] / n,
	}
}

// byUser lists each user's items on this agent, of training and of the test, and counts the latter.
func (m *Matrix) byUser(test []shard.Entry, byColumn bool) (clicked, wanted [][]int32, relevant []float64) {
	users := len(m.rowCounts)
	if byColumn {
		users = len(m.b.Start) - 1
	}
	clicked, wanted, relevant = make([][]int32, users), make([][]int32, users), make([]float64, users)
	for j := range len(m.b.Start) - 1 {
		rows := m.b.Index[m.b.Start[j]:m.b.Start[j+1]]
		if byColumn {
			clicked[j] = rows
			continue
		}
		for _, i := range rows {
			clicked[i] = append(clicked[i], int32(j))
		}
	}
	for _, e := range test {
		user, item := e.Row, e.Col
		if byColumn {
			user, item = item, user
		}
		switch {
		case user < 0 || e.Value == 0:
		case item < 0: // No list can have an item that training lacks.
			relevant[user]++
		default:
			wanted[user] = append(wanted[user], item)
		}
	}
	for user, items := range wanted {
		slices.Sort(items)
		wanted[user] = slices.Compact(items)
		relevant[user] += float64(len(wanted[user]))
	}
	return clicked, wanted, relevant
}

// best overwrites the scores of the clicked items, and lists the best of the others.
func best(scores []float64, clicked, wanted []int32) (list []offer) {
	for _, item := range clicked {
		scores[item] = ratings.Excluded
	}
	for _, item := range ratings.Top(scores, listLength) {
		_, relevant := slices.BinarySearch(wanted, int32(item))
		list = append(list, offer{scores[item], relevant})
	}
	return list
}

// merge joins the agents' lists for the same users.
func merge(parts [][]lists) []lists {
	if len(parts) == 0 {
		return nil
	}
	for user := range parts[0] {
		for kind, list := range parts[0][user] {
			for _, part := range parts[1:] {
				list = append(list, part[user][kind]...)
			}
			slices.SortStableFunc(list, func(a, b offer) int { return cmp.Compare(b.Score, a.Score) })
			parts[0][user][kind] = list[:min(len(list), listLength)]
		}
	}
	return parts[0]
}

// judge adds a list's normalized discounted cumulative gain and its recall to two sums.
func judge(sums []float64, list []offer, relevant float64) {
	var gain, ideal float64
	for place := range listLength {
		discount := 1 / math.Log2(float64(place+2))
		if float64(place) < relevant {
			ideal += discount
		}
		if place < len(list) && list[place].Relevant {
			gain, sums[1] = gain+discount, sums[1]+1/relevant
		}
	}
	sums[0] += gain / ideal
}
