//! The reachable part of a control-flow graph, frozen into flat lists that are quick to walk.
//!
//! petgraph lists edges newest first, so its walks depend on the history of a function. These
//! lists follow the order of the terminators alone, which keeps every pass deterministic.

use ir::{Block, Function, Id, IdMap};

/// A list of blocks for each block, all in one vector.
#[derive(Clone, Debug)]
pub(crate) struct Lists {
    starts: Vec<u32>,
    items: Vec<Block>,
}

impl Lists {
    /// Groups `(owner, item)` pairs by owner, and keeps their order.
    pub fn group(bound: usize, pairs: impl Iterator<Item = (Block, Block)> + Clone) -> Lists {
        let mut starts = vec![0; bound + 2];
        pairs.clone().for_each(|(owner, _)| starts[owner.index() + 2] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut items = vec![Block::new(0); starts[bound + 1] as usize];
        // Filling a list moves its cursor, one slot up, to where the next list starts.
        for (owner, item) in pairs {
            let cursor = &mut starts[owner.index() + 1];
            items[*cursor as usize] = item;
            *cursor += 1;
        }
        Lists { starts, items }
    }

    #[inline]
    pub fn of(&self, block: Block) -> &[Block] {
        &self.items[self.starts[block.index()] as usize..self.starts[block.index() + 1] as usize]
    }
}

/// The blocks that the entry reaches, and the edges between them.
#[derive(Clone, Debug)]
pub struct Cfg {
    order: Vec<Block>,
    ranks: IdMap<Block, u32>,
    successors: Lists,
    predecessors: Lists,
}

const UNREACHED: u32 = u32::MAX;

impl Cfg {
    pub fn new(function: &Function) -> Cfg {
        let successors = |block| function.successors(block);
        Cfg::from_successors(function.block_bound(), function.entry(), successors)
    }

    /// The graph of any code whose blocks are numbered below `bound`, such as machine code.
    pub fn from_successors<I: Iterator<Item = Block>>(
        bound: usize,
        entry: Block,
        successors: impl Fn(Block) -> I,
    ) -> Cfg {
        enum Step {
            Enter(Block),
            Leave(Block),
        }
        let mut ranks = IdMap::filled(bound, UNREACHED);
        let (mut order, mut edges) = (Vec::with_capacity(bound), Vec::with_capacity(2 * bound));
        // The last successor is entered first, so that the first one comes first once reversed.
        let mut steps = vec![Step::Enter(entry)];
        while let Some(step) = steps.pop() {
            match step {
                Step::Enter(block) if ranks[block] == UNREACHED => {
                    ranks[block] = 0;
                    steps.push(Step::Leave(block));
                    steps.extend(successors(block).map(Step::Enter));
                }
                Step::Enter(_) => {}
                Step::Leave(block) => order.push(block),
            }
        }
        order.reverse();
        for (rank, &block) in (0..).zip(&order) {
            ranks[block] = rank;
            edges.extend(successors(block).map(|target| (block, target)));
        }
        let successors = Lists::group(bound, edges.iter().copied());
        let predecessors = Lists::group(bound, edges.iter().map(|&(from, to)| (to, from)));
        Cfg { order, ranks, successors, predecessors }
    }

    pub fn entry(&self) -> Block {
        self.order[0]
    }

    /// The size of a table of blocks.
    pub fn bound(&self) -> usize {
        self.ranks.len()
    }

    /// Reverse postorder: each block comes before its successors, but for the edges that close loops.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// The position of a reachable block in [`Cfg::order`].
    #[inline]
    pub fn rank(&self, block: Block) -> u32 {
        self.ranks[block]
    }

    #[inline]
    pub fn is_reachable(&self, block: Block) -> bool {
        self.ranks[block] != UNREACHED
    }

    /// One entry for each edge out of the block, in the terminator's order.
    #[inline]
    pub fn successors(&self, block: Block) -> &[Block] {
        self.successors.of(block)
    }

    /// One entry for each edge from a reachable block, in the order of [`Cfg::order`].
    #[inline]
    pub fn predecessors(&self, block: Block) -> &[Block] {
        self.predecessors.of(block)
    }
}
